#include <cstdlib>
#include <random>

#include "readers/source/source.hpp"
#include "support/support.hpp"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size);

namespace ombros::test {
namespace {

std::vector<std::string> texts_in(const std::string& folder) {
  std::vector<std::string> texts;
  for (const auto& entry : std::filesystem::directory_iterator(READER_TESTS "/" + folder)) {
    texts.push_back(SourceFile{entry.path()}.head(entry.file_size()));
  }
  std::ranges::sort(texts);
  return texts;
}

void expect_sound(const std::string& text) {
  EXPECT_NO_THROW(
      LLVMFuzzerTestOneInput(reinterpret_cast<const uint8_t*>(text.data()), text.size()))
      << testing::PrintToString(text);
}

TEST(Fuzz, SeedsAndPastFindingsAreReadOrRefused) {
  for (const std::string& text : texts_in("fuzz/corpus")) expect_sound(text);
}

/// OMBROS_FUZZ_ROUNDS makes it a longer search, where libFuzzer is not at hand.
TEST(Fuzz, DamagedSamplesAreReadOrRefused) {
  const char* given = std::getenv("OMBROS_FUZZ_ROUNDS");
  const int rounds = given != nullptr ? std::stoi(given) : 30;
  std::mt19937 random(1);
  for (const char* folder : {"tables/samples", "fuzz/corpus", "../data/layouts"}) {
    for (const std::string& whole : texts_in(folder)) {
      const std::string sample = whole.substr(0, whole.find('\n', 1200));
      for (int i = 0; i < rounds; ++i) {
        std::string text = sample;
        const size_t at = random() % text.size();
        text.replace(at, random() % 8, text.substr(random() % text.size(), random() % 8));
        expect_sound(i % 4 == 0 ? text.substr(0, at) : text);
      }
    }
  }
}

}  // namespace
}  // namespace ombros::test
