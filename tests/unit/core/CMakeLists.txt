find_library(PAGMO_LIBRARY pagmo REQUIRED)

oomoga_test(core_test oomoga_core ${PAGMO_LIBRARY})
