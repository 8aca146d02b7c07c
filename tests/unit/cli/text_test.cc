#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <bit>
#include <cmath>
#include <filesystem>
#include <random>

#include "client/cli/commands/table6.h"
#include "client/cli/input/text_file.h"
#include "client/cli/output/output_file.h"
#include "client/cli/output/plot.h"
#include "client/cli/output/table.h"
#include "client/cli/text/csv_cell.h"
#include "client/cli/text/numbers.h"
#include "client/cli/text/strings.h"

namespace oomoga::cli {
namespace {

using ::testing::HasSubstr;
using namespace std::string_literals;

template <typename T>
std::string Message(const absl::StatusOr<T>& result) {
  return std::string(result.status().message());
}

TEST(Numbers, EveryDoubleReadsBackExactly) {
  std::mt19937_64 random(1);  // NOLINT(bugprone-random-generator-seed): repeatable on purpose.
  for (int i = 0; i < 20'000; ++i) {
    const auto value = std::bit_cast<double>(random());
    if (!std::isfinite(value)) continue;
    ASSERT_EQ(ParseNumber(ExactNumber(value), '.'), value) << ExactNumber(value);
  }
  EXPECT_EQ(ExactNumber(100000), "100000");
  EXPECT_EQ(ExactNumber(0.1), "0.1");
}

TEST(Numbers, TakesTheFormsPeopleWrite) {
  EXPECT_EQ(ParseNumber("1.234,5", ','), 1234.5);
  EXPECT_EQ(ParseNumber("1\u202F234,5", ','), 1234.5);
  EXPECT_EQ(ParseNumber("1'234.5", '.'), 1234.5);
  EXPECT_EQ(ParseNumber("\u22121,5E\u221203", ','), -0.0015);
  EXPECT_EQ(ParseNumber(" +.5\u00A0", '.'), 0.5);
  EXPECT_EQ(ParseNumber("1.5D+03", '.'), 1500);
  for (const char* text : {"", ".", "-", "1e", "1,23.4", "0,123", "1 2", "0x10", "5%", "1.2.3"}) {
    EXPECT_EQ(ParseNumber(text, '.'), std::nullopt) << text;
  }
}

TEST(Numbers, NeverGuessesBetweenThousandsAndDecimals) {
  EXPECT_EQ(*ParseReal("0,125"), 0.125);
  EXPECT_EQ(*ParseReal("1.125"), 1.125);
  EXPECT_THAT(Message(ParseReal("1,125")), HasSubstr("may mean 1.125 or 1125"));
  EXPECT_EQ(*ParseWhole("300,000"), 300000);
  EXPECT_EQ(*ParseWhole("3e5"), 300000);
  EXPECT_THAT(Message(ParseWhole("300.000")), HasSubstr("may mean 300 or 300000"));
  EXPECT_THAT(Message(ParseWhole("2.5")), HasSubstr("whole number"));
  EXPECT_THAT(Message(ParseWhole("1e30")), HasSubstr("too large"));
}

TEST(Numbers, Durations) {
  EXPECT_EQ(*ParseDuration("90"), absl::Seconds(90));
  EXPECT_EQ(*ParseDuration("1h30m"), absl::Minutes(90));
  EXPECT_EQ(*ParseDuration("1d 12H"), absl::Hours(36));
  EXPECT_EQ(*ParseDuration("0.5d"), absl::Hours(12));
  EXPECT_EQ(*ParseDuration("5 min"), absl::Minutes(5));
  for (const char* text : {"", "soon", "-1s", "inf", "nan", "d", "1:30", "1e30", "1d2"}) {
    EXPECT_FALSE(ParseDuration(text).ok()) << text;
  }
  EXPECT_EQ(ShortDuration(absl::Seconds(3723)), "1h02m");
}

TEST(Strings, CompareAndShowAsPeopleExpect) {
  EXPECT_EQ(Fold("\u00A0GRÖßE "), "größe");
  EXPECT_EQ(Shorten("äöüäöü", 5), "äö...");
  EXPECT_EQ(Printable("a\x1B[2Jb\u009Bc\r\n"), "a?[2Jb?c\n");
  EXPECT_EQ(Nearest("mni", {"min", "max"}), "min");
  EXPECT_EQ(Nearest("Mass (kg)", {"cost", "mass"}), "mass");
  EXPECT_EQ(Nearest("f2", {"x2"}), "");
}

TEST(CsvCell, NoTextStartsAFormula) {
  for (const char* text : {"=1+1", "+1", "-a", "@a", "\t=a", " =a", "'=a"}) {
    const std::string cell = CsvCell(text);
    EXPECT_EQ(cell[cell[0] == '"'], '\'') << text;
  }
  EXPECT_EQ(CsvCell("'tis"), "'tis");
  EXPECT_EQ(CsvCell("a;\"b\""), "\"a;\"\"b\"\"\"");
}

TEST(TextFile, DecodesWhatEditorsSave) {
  for (const std::string& bytes :
       {"a€ä"s, "\uFEFFa€ä"s, "a\x80\xE4\x1A"s, "\xFF\xFE\x61\0\xAC\x20\xE4\0"s,
        "\xFE\xFF\0\x61\x20\xAC\0\xE4"s, "a\0\xAC\x20\xE4\0"s,
        "\xFF\xFE\0\0\x61\0\0\0\xAC\x20\0\0\xE4\0\0\0"s}) {
    EXPECT_EQ(DecodeTextFile("f", bytes).value_or(TextFile{}).text, "a€ä");
  }
}

TEST(TextFile, RefusesWhatIsNoText) {
  EXPECT_THAT(Message(DecodeTextFile("f", "ä\nab\xE4")),
              HasSubstr("f, line 2, column 3: this is not UTF-8"));
  EXPECT_THAT(Message(DecodeTextFile("f", "\xE4 ä")), HasSubstr("line 1, column 1"));
  EXPECT_THAT(Message(DecodeTextFile("f", "PK\x03\x04")), HasSubstr("save it as CSV"));
  EXPECT_THAT(Message(DecodeTextFile("f", "a long line\0b"s)), HasSubstr("zero byte"));
  EXPECT_THAT(Message(ReadTextFile(".")), HasSubstr("Is a directory"));
}

TEST(OutputFile, ReplacesAFileOnlyOnCommitAndKeepsLinksAndModes) {
  namespace fs = std::filesystem;
  std::string folder = ::testing::TempDir() + "oomoga-XXXXXX";
  ASSERT_NE(mkdtemp(folder.data()), nullptr);
  const std::string file = folder + "/file", link = folder + "/link";
  ASSERT_TRUE(WriteFile(file, "old").ok());
  fs::permissions(file, fs::perms::owner_read | fs::perms::owner_write);
  fs::create_symlink("file", link);

  EXPECT_TRUE(OutputFile::Check(link).ok());
  OutputFile(link).Write(std::string(1U << 20U, 'x'));
  EXPECT_EQ(ReadTextFile(file)->text, "old");
  EXPECT_EQ(std::distance(fs::directory_iterator(folder), {}), 2);

  ASSERT_TRUE(WriteFile(link, "new").ok());
  EXPECT_EQ(ReadTextFile(file)->text, "new");
  EXPECT_EQ(fs::status(file).permissions(), fs::perms::owner_read | fs::perms::owner_write);
  EXPECT_THAT(OutputFile::Check(folder).ToString(), HasSubstr("Is a directory"));
  EXPECT_THAT(OutputFile::Check(folder + "/no/file").ToString(), HasSubstr("No such file"));
  fs::remove_all(folder);
}

TEST(Table, AlignsNumbersRightAndTextLeft) {
  EXPECT_EQ(FormatTable({{"name", "n"}, {"ä", "100"}}), "name    n\nä     100\n");
}

TEST(Plot, PutsTheExtremesInTheCornersAtAnyScale) {
  v1::JobSpec spec;
  spec.add_objectives()->set_name("a");
  spec.add_objectives()->set_name("b");
  v1::Front front;
  const auto add = [&front](double a, double b) {
    v1::Trial& trial = *front.add_trials();
    trial.add_objectives(a);
    trial.add_objectives(b);
  };
  add(-1e308, 5);
  EXPECT_THAT(PlotFront(spec, front, 20, false), HasSubstr("*"));
  add(1e308, 3);
  EXPECT_EQ(PlotFront(spec, front, 30, false), R"(  b
5 |*
  |
  |
  |
  |
  |
  |
3 |                        *
  +-------------------------
   -1e+308     a      1e+308)");
}

TEST(Table6, RanksAmongThePublishedMeans) {
  EXPECT_EQ(CompareWithTable6(1, 0.004).rank, 1);
  EXPECT_EQ(CompareWithTable6(1, 0.00435).rank, 2);
  EXPECT_EQ(CompareWithTable6(10, 1).rank, 15);
  const Standing uf9 = CompareWithTable6(9, 0.05);
  EXPECT_EQ(uf9.best, 0.04896);
  EXPECT_EQ(uf9.best_algorithm, "DMOEADD");
  EXPECT_EQ(uf9.paper, 0.0601);
}

}  // namespace
}  // namespace oomoga::cli
