#include "core/signals/l2c_codes.h"

#include <array>

namespace gr::scint::core
{
namespace
{

// The register's initial states for PRN 1 to 32, in octal as in table 3-IIa.
constexpr std::array<uint32_t, 32> cm_starts{
    0742417664, 0756014035, 0002747144, 0066265724, 0601403471, 0703232733, 0124510070, 0617316361,
    0047541621, 0733031046, 0713512145, 0024437606, 0021264003, 0230655351, 0001314400, 0222021506,
    0540264026, 0205521705, 0064022144, 0120161274, 0044023533, 0724744327, 0045743577, 0741201660,
    0700274134, 0010247261, 0713433445, 0737324162, 0311627434, 0710452007, 0722462133, 0050172213};
constexpr std::array<uint32_t, 32> cl_starts{
    0624145772, 0506610362, 0220360016, 0710406104, 0001143345, 0053023326, 0652521276, 0206124777,
    0015563374, 0561522076, 0023163525, 0117776450, 0606516355, 0003037343, 0046515565, 0671511621,
    0605402220, 0002576207, 0525163451, 0266527765, 0006760703, 0501474556, 0743747443, 0615534726,
    0763621420, 0720727474, 0700521043, 0222567263, 0132765304, 0746332245, 0102300466, 0255231716};
// For J01 to J10, which are PRN 193 to 202, as IS-QZSS-PNT assigns them.
constexpr std::array<uint32_t, 10> qzss_cm_starts{0204244652, 0202133131, 0714351204, 0657127260,
                                                  0130567507, 0670517677, 0607275514, 0045413633,
                                                  0212645405, 0613700455};
constexpr std::array<uint32_t, 10> qzss_cl_starts{0235525312, 0507056307, 0221720061, 0520470122,
                                                  0603764120, 0145604016, 0051237167, 0033326347,
                                                  0534627074, 0645230164};

chip_sequence on_alternate_chips(uint32_t state, size_t length, size_t first)
{
    // A modular register: the chip that leaves is added to the stages that the polynomial names.
    constexpr uint32_t polynomial = 01112225171;
    chip_sequence chips(2 * length);
    for (size_t i = first; i < 2 * length; i += 2) {
        const uint32_t chip = state & 1;
        chips[i] = chip;
        state = (state >> 1) ^ (-chip & (polynomial >> 1));
    }
    return chips;
}

} // namespace

chip_sequence l2cm_code(satellite id)
{
    const size_t i = id.number() - 1;
    const bool is_qzss = id.system() == constellation::qzss;
    return on_alternate_chips(is_qzss ? qzss_cm_starts.at(i) : cm_starts.at(i), 10230, 0);
}

chip_sequence l2cl_code(satellite id)
{
    const size_t i = id.number() - 1;
    const bool is_qzss = id.system() == constellation::qzss;
    return on_alternate_chips(is_qzss ? qzss_cl_starts.at(i) : cl_starts.at(i), 767250, 1);
}

} // namespace gr::scint::core
