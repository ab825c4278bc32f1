// Runs numbered tasks on all cores. Which thread takes a task must never show in a result.
#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace gr::scint::core
{

class worker_pool
{
public:
    // As many workers as this process has cores, up to 8, unless GR_SCINT_THREADS gives a number.
    // There are fewer if the system refuses a thread.
    worker_pool();
    ~worker_pool();

    size_t workers() const { return d_threads.size() + 1; }

    // Calls task(index, worker) for each index below `count`, and returns when all are done. A
    // thread from outside is worker 0. The caller takes every task itself if the others are busy or
    // slow to wake, or if `share` is false. A task must not throw.
    using task = std::function<void(size_t, size_t)>;
    void run(size_t count, bool share, const task& each);

    // Has one job done in the background, by the time that finish() returns. The job may call
    // run().
    void start(std::function<void()> job);
    // Helps with the job's tasks while it waits, and throws what the job threw.
    void finish();

private:
    struct batch {
        const task& each;
        size_t unfinished, first_left, end_left;
    };
    using held_lock = std::unique_lock<std::mutex>;

    void serve(size_t worker);
    bool take_task(held_lock& lock);
    void do_task(batch& from, size_t index, held_lock& lock);
    bool take_job(held_lock& lock);
    void announce();
    void wait_for_news(held_lock& lock);

    std::mutex d_mutex;
    std::condition_variable d_news;
    std::atomic<size_t> d_news_count = 0;
    std::vector<batch*> d_batches; // those with tasks that no thread has taken
    std::function<void()> d_job;   // until a thread takes it
    std::exception_ptr d_job_error;
    bool d_job_is_open = false, d_closing = false;
    std::vector<std::thread> d_threads;
};

} // namespace gr::scint::core
