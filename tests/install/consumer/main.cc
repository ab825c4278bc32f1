#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/scint/channel.h>
#include <gnuradio/top_block.h>

int main()
{
    const auto ones = gr::blocks::vector_source_c::make(std::vector<gr_complex>(201, 1));
    const auto channel = gr::scint::channel::make(2, 0.8, 0.8, 2009);
    const auto sink = gr::blocks::vector_sink_c::make();
    const auto flowgraph = gr::make_top_block("consumer");
    flowgraph->connect(ones, 0, channel, 0);
    flowgraph->connect(channel, 0, sink, 0);
    flowgraph->run();

    // The value that test_model.py pins for this seed.
    return std::abs(sink->data().at(200) - gr_complex(1.116051F, -0.220013F)) < 1e-5 ? 0 : 1;
}
