// Compiled once per instruction set; SCINT_KERNELS and SCINT_KERNELS_NAME say which.
#include "core/kernels/add_noise.h"
#include "core/kernels/correlate.h"
#include "core/kernels/dither.h"
#include "core/kernels/draw.h"
#include "core/kernels/filter.h"
#include "core/kernels/hilbert.h"
#include "core/kernels/integers.h"
#include "core/kernels/planar.h"
#include "core/kernels/ramp.h"
#include "core/kernels/saturate.h"
#include "core/kernels/search_power.h"

namespace gr::scint::core
{

const kernel_set SCINT_KERNELS = {SCINT_KERNELS_NAME,
                                  ramp_multiply,
                                  ramp_fill,
                                  add_noise,
                                  saturate,
                                  dither,
                                  widen,
                                  narrow,
                                  correlate,
                                  draw,
                                  filter,
                                  lag_products,
                                  moments,
                                  cell_energies,
                                  to_planar,
                                  copy,
                                  add_multiple,
                                  add_planar,
                                  conjugate_multiply,
                                  add_power,
                                  keep_highest,
                                  hilbert};

} // namespace gr::scint::core
