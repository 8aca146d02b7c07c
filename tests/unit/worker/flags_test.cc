#include "client/worker/flags.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <CLI/CLI.hpp>

namespace oomoga::worker {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

WorkerOptions Parse(std::vector<const char*> words) {
  words.insert(words.begin(), "oomoga");
  WorkerOptions options;
  CLI::App app;
  app.add_option("job");
  AddWorkerFlags(app, options);
  app.parse(TakeCommand(static_cast<int>(words.size()), words.data(), options), words.data());
  return options;
}

TEST(WorkerFlags, LeavesTheCommandUntouched) {
  const WorkerOptions options = Parse({"--input", "a", "--input", "b,c", "job", "--keep", "failed",
                                       "--", "sim", "--parallel", "[1,2]", "", "{}", "--", "++"});
  EXPECT_THAT(options.inputs, ElementsAre("a", "b,c"));
  EXPECT_EQ(options.keep, KeepFolders::kFailed);
  EXPECT_THAT(options.command, ElementsAre("sim", "--parallel", "[1,2]", "", "{}", "--", "++"));
}

TEST(WorkerFlags, ReadsDurations) {
  EXPECT_EQ(Parse({"--timeout", "1.5"}).timeout, absl::Milliseconds(1500));
  EXPECT_EQ(Parse({"--timeout", "1h30m"}).timeout, absl::Minutes(90));
  EXPECT_EQ(Parse({"--timeout", "2d"}).timeout, absl::Hours(48));
}

TEST(WorkerFlags, NamesABadValue) {
  for (const char* text : {"0", "-1s", "nan", "soon", "1:30"}) {
    EXPECT_THAT([&] { Parse({"--timeout", text}); },
                ThrowsMessage<CLI::Error>(HasSubstr("is not a positive duration")));
  }
  EXPECT_THAT([] { Parse({"--keep", "some"}); },
              ThrowsMessage<CLI::Error>(HasSubstr("\"some\" is not none, failed or all")));
  EXPECT_THAT([] { Parse({"job", "--input", "a", "b", "--", "sim"}); },
              ThrowsMessage<CLI::Error>(HasSubstr("unexpected \"b\"")));
}

}  // namespace
}  // namespace oomoga::worker
