// Vectors that begin on a multiple of 64 bytes: a kernel is slower on loads and stores that
// straddle two cache lines.
#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace gr::scint::core
{

template <typename Item>
struct line_allocator {
    using value_type = Item;
    static constexpr std::align_val_t line{64};

    line_allocator() = default;
    template <typename Other>
    explicit line_allocator(const line_allocator<Other>& /*other*/)
    {
    }

    Item* allocate(size_t n) { return static_cast<Item*>(::operator new(n * sizeof(Item), line)); }
    void deallocate(Item* items, size_t /*n*/) { ::operator delete(items, line); }
    bool operator==(const line_allocator& /*other*/) const { return true; }
    bool operator!=(const line_allocator& /*other*/) const { return false; }
};

template <typename Item>
using aligned_vector = std::vector<Item, line_allocator<Item>>;

} // namespace gr::scint::core
