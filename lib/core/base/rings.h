// The recent past of a stream, addressed by position. Positions before 0 read as zeros at first.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include <sys/mman.h>

namespace gr::scint::core
{

// Of small items, such as one for each millisecond.
template <typename Item>
class ring
{
public:
    explicit ring(size_t least_capacity)
    {
        size_t capacity = 1;
        while (capacity < least_capacity)
            capacity *= 2;
        d_items.resize(capacity);
    }

    Item& operator[](int64_t position) { return d_items[position & (d_items.size() - 1)]; }
    const Item& operator[](int64_t position) const
    {
        return d_items[position & (d_items.size() - 1)];
    }

    // By the time that an item comes round again, the samples have pushed it out of the cache.
    // Asked for ahead of a kernel, it arrives while that runs.
    void prefetch(int64_t position) const
    {
        constexpr size_t line = 64;
        const auto* bytes = reinterpret_cast<const char*>(&(*this)[position]);
        for (size_t at = 0; at < sizeof(Item); at += line)
            __builtin_prefetch(bytes + at);
    }

private:
    std::vector<Item> d_items;
};

// Streaming through megabytes in small pages is slow, above all in a virtual machine.
inline void ask_for_large_pages([[maybe_unused]] void* memory, [[maybe_unused]] size_t bytes)
{
#ifdef MADV_HUGEPAGE
    constexpr size_t page = 4096;
    if (std::align(page, page, memory, bytes))
        madvise(memory, bytes - bytes % page, MADV_HUGEPAGE);
#endif
}

// Of samples. Its start is stored again after its end, so that a run of up to `longest_run` values
// is in one piece wherever it begins. Position 0 lies on a multiple of 64 bytes, and so does its
// place in each later round.
template <typename Item>
class sample_ring
{
public:
    sample_ring(int64_t capacity, int64_t longest_run)
        : d_capacity((capacity + per_line - 1) / per_line * per_line), d_longest_run(longest_run)
    {
        const auto count = static_cast<size_t>((d_capacity + longest_run) / per_line + 1);
        d_lines.reserve(count);
        ask_for_large_pages(d_lines.data(), count * sizeof(line));
        d_lines.resize(count);
    }

    Item* at(int64_t position) { return reinterpret_cast<Item*>(d_lines.data()) + index(position); }
    const Item* at(int64_t position) const
    {
        return reinterpret_cast<const Item*>(d_lines.data()) + index(position);
    }

    // Call after writing `n` values through at(position).
    void written(int64_t position, int64_t n)
    {
        const int64_t first = index(position), end = first + n;
        Item* items = at(0);
        if (end > d_capacity)
            std::copy(items + d_capacity, items + end, items);
        if (first < d_longest_run)
            std::copy(items + first, items + std::min(end, d_longest_run),
                      items + d_capacity + first);
    }

private:
    static constexpr int64_t per_line = 64 / sizeof(Item);
    struct alignas(64) line {
        Item items[per_line];
    };

    int64_t index(int64_t position) const { return (position + d_capacity) % d_capacity; }

    int64_t d_capacity, d_longest_run;
    std::vector<line> d_lines;
};

} // namespace gr::scint::core
