cmake_minimum_required(VERSION 3.18)
project(consumer CXX C)

find_package(Gnuradio REQUIRED COMPONENTS blocks)
find_package(gnuradio-scint 1.0 REQUIRED)

add_executable(consumer main.cc)
target_link_libraries(consumer gnuradio::gnuradio-scint gnuradio::gnuradio-blocks)
