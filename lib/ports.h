#pragma once

#include <gnuradio/gr_complex.h>
#include <gnuradio/io_signature.h>
#include <gnuradio/types.h>
#include <pmt/pmt.h>

namespace gr::scint
{

inline gr::io_signature::sptr complex_ports(int least, int most)
{
    return gr::io_signature::make(least, most, most ? sizeof(gr_complex) : 0);
}

inline const gr_complex* input(const gr_vector_const_void_star& items)
{
    return static_cast<const gr_complex*>(items[0]);
}

// Null for an optional port that is not connected.
inline gr_complex* output(const gr_vector_void_star& items, size_t port = 0)
{
    return port < items.size() ? static_cast<gr_complex*>(items[port]) : nullptr;
}

inline pmt::pmt_t make_message(std::initializer_list<std::pair<const char*, pmt::pmt_t>> fields)
{
    pmt::pmt_t message = pmt::make_dict();
    for (auto field = std::rbegin(fields); field != std::rend(fields);
         ++field) // dicts grow in front
        message = pmt::dict_add(message, pmt::intern(field->first), field->second);
    return message;
}

} // namespace gr::scint
