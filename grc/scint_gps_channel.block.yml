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
    label: Loop Bandwidth (Hz)
    dtype: real
    default: '3'
    hide: part
-   id: profile
    label: Profile (CSV)
    dtype: file_open
    default: ''
    hide: ${ 'none' if profile else 'part' }

inputs:
-   domain: stream
    dtype: complex
-   domain: message
    id: cmd
    optional: true

outputs:
-   domain: stream
    dtype: complex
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
- ${ 1 <= bandwidth <= 50 }

templates:
    imports: from gnuradio import scint
    make: |-
        scint.gps_channel(${samp_rate}, list((${prns})), list((${s4})), list((${tau0})), ${seed}, ${intermediate_frequency}, ${bandwidth})
        % if profile():
        scint.follow_profile(self.${id}, ${profile})
        % endif
    callbacks:
    - set_s4(list((${s4})))
    - set_tau0(list((${tau0})))

cpp_templates:
    includes: ['#include <gnuradio/scint/gps_channel.h>']
    declarations: 'scint::gps_channel::sptr ${id};'
    make: |-
        this->${id} = scint::gps_channel::make(${samp_rate}, {${str(prns).strip('[](){}')}}, {${str(s4).strip('[](){}')}}, {${str(tau0).strip('[](){}')}}, ${seed}, ${intermediate_frequency}, ${bandwidth});
        % if profile():
        static_assert(false, "a profile file needs a Python flowgraph; in C++, call set_profile()");
        % endif
    callbacks:
    - set_s4({${str(s4).strip('[](){}')}})
    - set_tau0({${str(tau0).strip('[](){}')}})
    packages: [gnuradio-scint]
    link: ['gnuradio::gnuradio-scint']

documentation: |-
    Fades the listed GPS L1 C/A satellites inside a composite stream, each with its own z(t). The other satellites and the noise pass unchanged. A satellite is acquired and tracked first, so its fading glides in after about 2 s; one that is absent or lost is left alone.

    Output comes up to 23 ms after input. A path that branches off further upstream and joins again downstream needs that much buffer.

    S4 and tau0 hold one value for each PRN, or one for all. Widen the loop to 15 Hz or more for a moving receiver or a cheap oscillator.

    Profile: a table of time, s4, tau0 and optionally prn. Python flowgraphs only.

    cmd takes a dict with the keys prn, s4, tau0, ramp (s) and offset (sample number). status publishes a dict of time, prn, locked, cn0 and doppler for each PRN, once a second and when its lock changes.

file_format: 1
