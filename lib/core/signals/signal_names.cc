#include "core/signals/signal_names.h"

#include <algorithm>
#include <stdexcept>

namespace gr::scint::core
{
namespace
{

// "l1 c/a" becomes "L1CA".
std::string plain_name(const std::string& name)
{
    std::string plain;
    for (const char each : name)
        if (each != ' ' && each != '/')
            plain += each >= 'a' && each <= 'z' ? static_cast<char>(each - 'a' + 'A') : each;
    return plain;
}

} // namespace

signal_id find_signal(satellite from, const std::string& name)
{
    const std::string wanted = plain_name(name);
    std::string known;
    for (const signal_type& type : signal_table()) {
        if (type.system != from.system())
            continue;
        if (plain_name(type.name) == wanted)
            return {from, &type};
        known += (known.empty() ? "" : " or ") + std::string(type.name);
    }
    if (known.empty())
        throw std::invalid_argument("no signal of satellite " + from.name() + " is supported");
    std::string shown = name.substr(0, 40); // may end inside a UTF-8 character
    std::replace_if(
        shown.begin(), shown.end(), [](char each) { return each < ' ' || each > '~'; }, '?');
    throw std::invalid_argument("signal must be " + known + " for " + from.name() + ", got '" +
                                shown + "'");
}

std::vector<signal_choice> signal_choices()
{
    std::vector<signal_type> rows = signal_table();
    std::stable_sort(rows.begin(), rows.end(), [](const signal_type& a, const signal_type& b) {
        return satellite::all_of(a.system).front() < satellite::all_of(b.system).front();
    });
    std::vector<signal_choice> choices;
    for (const signal_type& row : rows) {
        const std::string name = row.name, letter(1, static_cast<char>(row.system));
        const auto same = std::find_if(choices.begin(), choices.end(),
                                       [&](const auto& each) { return each.name == name; });
        if (same == choices.end())
            choices.push_back({name, row.name + (" (" + letter + ")")});
        else
            same->label.insert(same->label.size() - 1, ", " + letter);
    }
    return choices;
}

std::string signal_list()
{
    std::string list;
    for (const signal_choice& each : signal_choices())
        list += (list.empty() ? "" : ", ") + each.label;
    return list;
}

} // namespace gr::scint::core
