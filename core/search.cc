namespace oomoga::core {}
