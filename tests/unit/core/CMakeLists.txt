find_library(PAGMO_LIBRARY pagmo REQUIRED)

oomoga_test(core_test oomoga_core ${PAGMO_LIBRARY})
set_target_properties(core_test PROPERTIES UNITY_BUILD OFF)
