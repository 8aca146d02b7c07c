#ifndef OOMOGA_TESTS_UNIT_TEMP_FOLDER_H_
#define OOMOGA_TESTS_UNIT_TEMP_FOLDER_H_

#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <string>

namespace oomoga {

// A new empty folder, removed with this object.
class TempFolder {
 public:
  TempFolder() {
    std::string name = testing::TempDir() + "oomoga-XXXXXX";
    if (mkdtemp(name.data()) == nullptr) std::abort();
    path_ = name;
  }
  TempFolder(const TempFolder&) = delete;
  TempFolder& operator=(const TempFolder&) = delete;
  ~TempFolder() { std::filesystem::remove_all(path_); }

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

}  // namespace oomoga

#endif  // OOMOGA_TESTS_UNIT_TEMP_FOLDER_H_
