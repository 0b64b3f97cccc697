if(NOT SOBER_SANITIZE)
  # Nothing links it; it lets clang-tidy see the file.
  add_library(fuzz_readers OBJECT readers.cpp)
  target_compile_definitions(fuzz_readers PRIVATE SOBER_FUZZED_READER=feed_table)
  target_link_libraries(fuzz_readers PRIVATE sober::sober PkgConfig::LibZip)
  return()
endif()

# One libFuzzer program a reader; scripts/sanitize.sh runs them.
foreach(reader IN ITEMS table workbook sdf smiles spectrum dimacs constraint command trace shard)
  add_executable(fuzz_${reader} readers.cpp)
  target_compile_definitions(fuzz_${reader} PRIVATE SOBER_FUZZED_READER=feed_${reader})
  target_link_libraries(fuzz_${reader} PRIVATE sober::sober PkgConfig::LibZip)
  target_link_options(fuzz_${reader} PRIVATE -fsanitize=fuzzer)
endforeach()
