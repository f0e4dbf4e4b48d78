# cmake -S crates/capi/examples -B build -DCMAKE_PREFIX_PATH="$PWD/target/dist" && cmake --build build
cmake_minimum_required(VERSION 3.16)
project(pgmflow_examples C)

find_package(pgmflow 0.1 REQUIRED)

add_executable(flow flow.c)
target_link_libraries(flow PRIVATE pgmflow::pgmflow)

add_executable(flow_static flow.c)
target_link_libraries(flow_static PRIVATE pgmflow::static)
