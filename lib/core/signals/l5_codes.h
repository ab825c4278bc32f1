// The L5 codes of GPS and QZSS (IS-GPS-705, section 3.3.2).
#pragma once

#include "core/signals/signal_table.h"

namespace gr::scint::core
{

chip_sequence l5i_code(satellite id);
chip_sequence l5q_code(satellite id);
symbol_pattern l5i_symbols(satellite id);
symbol_pattern l5q_symbols(satellite id);

} // namespace gr::scint::core
