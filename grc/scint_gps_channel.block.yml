id: scint_gps_channel
label: GPS Satellite Channel
category: '[Scintillation]'
flags: [python, cpp]

parameters:
-   id: samp_rate
    label: Sample Rate (Hz)
    dtype: real
    default: samp_rate
-   id: prns
    label: PRNs
    dtype: int_vector
    default: '[1]'
-   id: s4
    label: S4 (0 to 1, each)
    dtype: real_vector
    default: '[0.8]'
-   id: tau0
    label: tau0 (s, each)
    dtype: real_vector
    default: '[0.8]'
-   id: seed
    label: Seed
    dtype: int
    default: '0'
-   id: intermediate_frequency
    label: IF (Hz)
    dtype: real
    default: '0'
    hide: ${ 'none' if intermediate_frequency else 'part' }
-   id: bandwidth
    label: Bandwidth (Hz, 0 for automatic)
    dtype: real
    default: '0'
    hide: part
-   id: profile
    label: Profile (CSV or ISMR)
    dtype: file_open
    default: ''
    hide: ${ 'none' if profile else 'part' }
-   id: start
    label: ISMR Start (time of week)
    dtype: raw
    default: None
    hide: ${ ('part' if start is None else 'none') if profile else 'all' }
-   id: elevation_mask
    label: ISMR Elevation Mask (deg)
    dtype: raw
    default: None
    hide: ${ ('part' if elevation_mask is None else 'none') if profile else 'all' }
-   id: satellite_map
    label: Map (such as 21=5)
    dtype: string
    default: ''
    hide: ${ ('none' if satellite_map else 'part') if profile else 'all' }
-   id: truth
    label: Truth File
    dtype: file_save
    default: ''
    hide: ${ 'none' if truth else 'part' }
-   id: overwrite_truth
    label: Overwrite Truth
    dtype: bool
    default: 'False'
    hide: ${ 'part' if truth else 'all' }

inputs:
-   domain: stream
    dtype: complex
-   domain: message
    id: cmd
    optional: true

outputs:
-   label: out
    domain: stream
    dtype: complex
-   label: unfaded
    domain: stream
    dtype: complex
    optional: true
-   domain: message
    id: z
    optional: true
-   domain: message
    id: status
    optional: true

asserts:
- ${ 2e6 <= samp_rate <= 1e8 }
- ${ 0 < len(prns) == len(set(prns)) }
- ${ 1 <= min(prns) and max(prns) <= 32 }
- ${ len(s4) in (1, len(prns)) }
- ${ len(tau0) in (1, len(prns)) }
- ${ 0 <= min(s4) and max(s4) <= 1 }
- ${ 1 / samp_rate <= min(tau0) and max(tau0) <= 1e6 }
- ${ abs(intermediate_frequency) <= samp_rate / 2 }
- ${ bandwidth == 0 or 1 <= bandwidth <= 50 }
- ${ start is None or isinstance(start, str) or 0 <= start <= 604800 }
- ${ elevation_mask is None or 0 <= elevation_mask <= 90 }
- ${ not truth or truth.lower().endswith(('.npz', '.csv', '.mat')) }

templates:
    imports: from gnuradio import scint
    make: |-
        scint.gps_channel(${samp_rate}, list((${prns})), list((${s4})), list((${tau0})), ${seed}, ${intermediate_frequency}, ${bandwidth})
        % if profile():
        scint.follow_profile(self.${id}, ${profile}, ${start}, ${elevation_mask}, ${satellite_map})
        % endif
        % if truth():
        scint.record_truth(self.${id}, ${truth}, force=${overwrite_truth})
        % endif
    callbacks:
    - set_s4(list((${s4})))
    - set_tau0(list((${tau0})))

cpp_templates:
    includes: ['#include <gnuradio/scint/gps_channel.h>']
    declarations: 'scint::gps_channel::sptr ${id};'
    make: |-
        <% from gnuradio.scint._blocks.grc import cpp_number, cpp_vector %>this->${id} = scint::gps_channel::make(${cpp_number(samp_rate)}, ${cpp_vector(prns, 'int')}, ${cpp_vector(s4, 'double')}, ${cpp_vector(tau0, 'double')}, ${cpp_number(seed, 'uint64_t')}, ${cpp_number(intermediate_frequency)}, ${cpp_number(bandwidth)});
        % if profile():
        static_assert(false, "a profile file needs a Python flowgraph; in C++, call set_profile()");
        % endif
        % if truth():
        static_assert(false, "a truth file needs a Python flowgraph");
        % endif
    callbacks:
    - <% from gnuradio.scint._blocks.grc import cpp_vector %>set_s4(${cpp_vector(s4, 'double')})
    - <% from gnuradio.scint._blocks.grc import cpp_vector %>set_tau0(${cpp_vector(tau0, 'double')})
    packages: [gnuradio-scint]
    link: ['gnuradio::gnuradio-scint']

documentation: |-
    Fades the listed GPS L1 C/A satellites inside a composite stream, each with its own z(t). The other satellites and the noise pass unchanged. A satellite is acquired and tracked first, which takes about 0.2 s, and its fading glides in over the next second. One that is absent or lost is left alone, and logged. For other systems and bands, use the GNSS Satellite Channel.

    Output comes under 37 ms after input. To compare before and after, use the output `unfaded`, which is the input, aligned: a path that branches off upstream can stall the flowgraph. Connect `z` to a Scintillation Scope to see the fading of each satellite.

    S4 and tau0 hold one value for each PRN, or one for all. Leave Bandwidth at 0, and the tracking follows the noise and motion by itself.

    Profile: a table of time and s4, and optionally tau0 and prn; or a monitor's log such as ISMR, from a time of week or a clock time such as '23:30' (None for its first row) and above an elevation mask (None for 15 degrees). A Map of 21=5 puts the table's G21 on G05. Python flowgraphs only.

    cmd takes a dict with the keys prn, s4, tau0, ramp (s), and time (s) or offset (sample number). In a Message Edit Box, choose Double and Pair Mode. status publishes a dict of time, prn, locked, cn0, doppler and error_db for each PRN, once a second and when its lock changes.

    Truth File: a .npz, .csv or .mat file for the z that was really applied, which gr_scint evaluate reads. It is written when the flowgraph stops. Python flowgraphs only.

file_format: 1
