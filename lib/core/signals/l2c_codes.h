// The L2C codes of GPS and QZSS (IS-GPS-200, section 3.3.2.4).
#pragma once

#include "core/signals/signal_table.h"

namespace gr::scint::core
{

// At 1.023 Mchip/s, as they are interleaved: CM has the even chips and CL the odd. The rest are 0.
chip_sequence l2cm_code(satellite id);
chip_sequence l2cl_code(satellite id);

} // namespace gr::scint::core
