#include "core/base/worker_pool.h"

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <stdexcept>
#include <string>
#include <utility>

namespace gr::scint::core
{
namespace
{

size_t worker_count()
{
    constexpr size_t most_by_default = 8; // more would each get too little of a step to do
    if (const char* wanted = std::getenv("GR_SCINT_THREADS"); wanted && *wanted) {
        char* rest = nullptr;
        const long count = std::strtol(wanted, &rest, 10);
        if (*rest != 0 || count < 1 || count > 64)
            throw std::invalid_argument(
                std::string("GR_SCINT_THREADS must be a whole number from 1 to 64, got ") + wanted);
        return static_cast<size_t>(count);
    }
    size_t cores = std::thread::hardware_concurrency();
#ifdef __linux__
    if (cpu_set_t allowed; sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        cores = CPU_COUNT(&allowed);
#endif
    return std::clamp<size_t>(cores, 1, most_by_default);
}

thread_local size_t own_number = 0;

} // namespace

worker_pool::worker_pool()
{
    const size_t count = worker_count();
    for (size_t worker = 1; worker < count; ++worker) {
        try {
            d_threads.emplace_back([this, worker] { serve(worker); });
        } catch (const std::exception&) {
            break; // The system has no thread or memory to spare. Fewer give the same result.
        }
    }
}

worker_pool::~worker_pool()
{
    {
        const std::scoped_lock lock(d_mutex);
        d_closing = true;
        announce();
    }
    for (std::thread& each : d_threads)
        each.join();
}

void worker_pool::announce()
{
    ++d_news_count;
    d_news.notify_all();
}

// Waking a thread takes as long as a task does, so a short wait is spent awake.
void worker_pool::wait_for_news(held_lock& lock)
{
    const auto has_news = [this, known = d_news_count.load()] { return d_news_count != known; };
    lock.unlock();
    const auto end = std::chrono::steady_clock::now() + std::chrono::microseconds(200);
    while (!has_news() && std::chrono::steady_clock::now() < end)
        std::this_thread::yield();
    lock.lock();
    d_news.wait(lock, has_news);
}

void worker_pool::do_task(batch& from, size_t index, held_lock& lock)
{
    if (from.first_left == from.end_left)
        d_batches.erase(std::find(d_batches.begin(), d_batches.end(), &from));
    lock.unlock();
    from.each(index, own_number);
    lock.lock();
    if (--from.unfinished == 0)
        announce();
}

// From the far end, so that a task tends to go to the core that had its data the last time.
bool worker_pool::take_task(held_lock& lock)
{
    if (d_batches.empty())
        return false;
    batch& from = *d_batches.front();
    do_task(from, --from.end_left, lock);
    return true;
}

bool worker_pool::take_job(held_lock& lock)
{
    const std::function<void()> job = std::exchange(d_job, nullptr);
    if (!job)
        return false;
    lock.unlock();
    try {
        job();
    } catch (...) {
        d_job_error = std::current_exception();
    }
    lock.lock();
    d_job_is_open = false;
    announce();
    return true;
}

void worker_pool::run(size_t count, bool share, const task& each)
{
    if (!share || count < 2 || d_threads.empty()) {
        for (size_t index = 0; index < count; ++index)
            each(index, own_number);
        return;
    }
    batch own{each, count, 0, count};
    held_lock lock(d_mutex);
    d_batches.push_back(&own);
    announce();
    while (own.first_left < own.end_left)
        do_task(own, own.first_left++, lock);
    while (own.unfinished > 0)
        wait_for_news(lock);
}

void worker_pool::start(std::function<void()> job)
{
    const std::scoped_lock lock(d_mutex);
    d_job = std::move(job);
    d_job_is_open = true;
    announce();
}

void worker_pool::finish()
{
    held_lock lock(d_mutex);
    while (d_job_is_open)
        if (!take_job(lock) && !take_task(lock))
            wait_for_news(lock);
    if (d_job_error)
        std::rethrow_exception(std::exchange(d_job_error, nullptr));
}

void worker_pool::serve(size_t worker)
{
    own_number = worker;
    held_lock lock(d_mutex);
    while (!d_closing)
        if (!take_job(lock) && !take_task(lock))
            wait_for_news(lock);
}

} // namespace gr::scint::core
