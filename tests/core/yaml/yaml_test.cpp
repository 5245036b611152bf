#include "core/yaml/yaml.hpp"

#include "core/random.hpp"
#include "support/support.hpp"

namespace ombros {
namespace {

using test::yaml;
using testing::HasSubstr;

std::string error_of(const std::string& text) {
  return test::input_error([&] { static_cast<void>(yaml(text)); });
}

TEST(Yaml, RefusesWhatIsBrokenOrEndless) {
  EXPECT_THAT(error_of("a: 1\nb: [1\n"), HasSubstr("is not valid YAML"));
  EXPECT_THAT(error_of("a:\n\tb: 1\n"), HasSubstr("spaces, not tabs"));
  EXPECT_THAT(error_of("a:\u00a0b\nc: 1"), HasSubstr("no-break spaces"));
  EXPECT_EQ(read_yaml(test::TempFolder().write("a.yaml", "# a\rb: 1\r")).at("b").integer(), 1);
  EXPECT_THAT(error_of("a: 1\na: 2"), HasSubstr("test.yaml:2: a is given twice"));
  EXPECT_THAT(error_of("a: 1\n---\nb: 2"), HasSubstr("more than one document"));
  EXPECT_THAT(error_of(std::string(100000, '[')), HasSubstr("nests more than"));
  EXPECT_THAT(error_of("a: &a [*a]"), HasSubstr("nests more than"));
  std::string laughs = "a: &a [x, x, x, x, x, x, x, x, x]\n";
  for (char name = 'b'; name < 'n'; ++name) {
    laughs += {name, ':', ' ', '&', name, ' ', '['};
    for (int i = 0; i < 9; ++i) laughs += {'*', static_cast<char>(name - 1), ','};
    laughs += "x]\n";
  }
  EXPECT_THAT(error_of(laughs), HasSubstr("expands to more"));
}

TEST(Yaml, OverridesReachAnyDepthAndNameThemselves) {
  Setting root = yaml("inputs: {rain: a.csv}\nseed: 1");
  apply_override(root, "seed=x=2");
  apply_override(root, "period={start: 2031-01-01, years: 3}");
  apply_override(root, "inputs.rain.column=b");
  EXPECT_EQ(root.at("period.years").integer(), 3);
  EXPECT_EQ(root.at("inputs.rain").flow_text(), "{path: a.csv, column: b}");
  EXPECT_THAT(test::input_error([&] { static_cast<void>(root.at("seed").integer()); }),
              HasSubstr("--set: seed is 'x=2'"));
  EXPECT_THAT(test::input_error([&] { apply_override(root, "seed"); }), HasSubstr("KEY=VALUE"));
}

TEST(Yaml, AnyTextSurvivesWritingAndReading) {
  const std::vector<std::string> pieces{"a",  " ", ":",    "#",    "\"",  "\\",  "\n",
                                        "\t", "-", "null", "Null", "~",   "*",   "{",
                                        ",",  "ü", "1.",   "'",    "---", "\x7f"};
  Random random(1, "test");
  for (int trial = 0; trial < 2000; ++trial) {
    std::string text;
    for (int64_t n = random.below(4); n > 0; --n) text += pieces[random.below(std::ssize(pieces))];
    Setting root;
    root.set("one", Setting::scalar(text));
    root.set("deep.list", Setting::list({text, text}));
    const Setting read = yaml(yaml_text(root));
    ASSERT_EQ(read.at("one").text(), text);
    ASSERT_EQ(read.at("deep.list").texts(), (std::vector{text, text}));
  }
}

}  // namespace
}  // namespace ombros
