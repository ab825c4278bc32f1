// Copies a GRC block's definition, with the table's signals in place of the @NAMES@ in it.
// Companion cannot compute a menu's entries itself.
#include "core/base/checks.h"
#include "core/signals/signal_names.h"

#include <algorithm>
#include <fstream>
#include <iostream>
#include <map>

namespace
{

using namespace gr::scint::core;

std::map<std::string, std::string> signal_lists()
{
    std::map<std::string, std::string> lists{{"@SIGNAL_LIST@", signal_list()}};
    const auto add = [&](const char* key, const std::string& item) {
        lists[key] += (lists[key].empty() ? "" : ", ") + item;
    };
    for (const signal_choice& each : signal_choices()) {
        const auto row = std::find_if(signal_table().begin(), signal_table().end(),
                                      [&](const auto& type) { return type.name == each.name; });
        add("@SIGNAL_NAMES@", "'" + each.name + "'");
        add("@SIGNAL_LABELS@", "'" + each.label + "'");
        add("@LOWEST_RATES@", each.name + " " + to_text(row->lowest_samp_rate / 1e6));
    }
    return lists;
}

} // namespace

int main(int count, char** arguments)
{
    if (count != 3) {
        std::cerr << "usage: fill_signal_lists TEMPLATE OUTPUT\n";
        return 2;
    }
    const auto lists = signal_lists();
    std::ifstream in(arguments[1]);
    std::ofstream out(arguments[2]);
    for (std::string line; std::getline(in, line);) {
        for (const auto& [key, list] : lists)
            if (const size_t place = line.find(key); place != std::string::npos)
                line.replace(place, key.size(), list);
        out << line << '\n';
    }
    if (in.eof() && out.flush())
        return 0;
    std::cerr << "cannot make " << arguments[2] << " from " << arguments[1] << '\n';
    return 1;
}
