#include "schema/groups.hpp"
#include "store/files/files.hpp"
#include "store/journal.hpp"
#include "store/skeleton.hpp"
#include "store/store_reader.hpp"
#include "store/store_writer.hpp"
#include "support/support.hpp"

namespace ombros {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsNan;

class Store : public testing::Test {
 protected:
  Store() {
    experiment.realizations = 2;
    experiment.first_realization = 7;
    experiment.crs = {"EPSG:1", {{"false_easting", 5.0}}};
    const Seconds start = test::at("2017-07-24T07:00");
    simulation.layout = {
        Outline{TimeAxis::from_starts({start, start + kHour, start + 5 * kHour}, kHour),
                Grid{10, 20, 100, 50, 2, 1}}};
    simulation.items = 4;
    simulation.member_of = [](int64_t item) { return item / 2; };
  }
  void create() {
    create_store(files.partial, {experiment, simulation, {"toy", "seed: 1"}, {"first"}});
  }

  test::TempFolder folder;
  RunFiles files{folder.path() / "a.nc"};
  Experiment experiment;
  Simulation simulation;
};

TEST_F(Store, GivesBackItsLayoutAndGroups) {
  const ObservedGauges gauges{
      {{0, kDay, 2}, {{"Zürich", {1, kMissing}}, {"b", {3, 4}}}}, {{"b", 5, 6}}, {"b"}, {0, kDay}};
  add_gauges(simulation.layout.groups["observed"], gauges);
  simulation.layout.groups["model"].attributes = {
      {"big", int64_t{1} << 40U}, {"empty", ""}, {"list", std::vector<double>{1, 2}}};
  create();

  const StoreReader store(files.store);
  EXPECT_EQ(store.file(), files.partial);
  EXPECT_EQ(store.time(), simulation.layout.time);
  EXPECT_TRUE(std::get<Grid>(store.places()).matches(std::get<Grid>(simulation.layout.places)));
  EXPECT_THAT(store.realizations(), ElementsAre(7, 8));
  EXPECT_EQ(store.crs().cf, experiment.crs.cf);
  EXPECT_EQ(store.groups().at("model").attributes, simulation.layout.groups["model"].attributes);
  const ObservedGauges read = read_gauges(store.group("observed"));
  EXPECT_EQ(read.rain.time, gauges.rain.time);
  EXPECT_THAT(read.rain.find("Zürich")->values, ElementsAre(1, IsNan()));
  EXPECT_EQ(read.stations[1].x, 5);
  EXPECT_EQ(read.withheld, gauges.withheld);
  EXPECT_EQ(read.training, gauges.training);
}

TEST_F(Store, KnowsWhatIsFinished) {
  create();
  {
    StoreWriter writer(files.partial, simulation.layout, 2, false);
    writer.write({"precipitation", {1, 1, 0, 0}, {2, 1, 1, 2}, std::vector<float>{1, 2, 3, 4}});
    EXPECT_THROW(writer.write({"precipitation", {2, 1, 0, 0}, {2, 1, 1, 2}, std::vector<float>(4)}),
                 std::logic_error);
    writer.mark_done({3, 0, 2});
  }
  {
    const StoreReader store(files.store);
    EXPECT_THAT(store.read_steps(1, 2, 1), ElementsAre(1, 2, 3, 4));
    EXPECT_THAT(store.done(), ElementsAre(1, 0, 1, 1));
    EXPECT_THAT(store.finished_members(), ElementsAre(1));
  }
  replace_file(files.partial, files.store);
  EXPECT_FALSE(StoreReader(files.store).is_complete());  // a new name does not finish it
}

TEST_F(Store, TakesLateWarningsWithoutMoving) {
  create();
  const std::string before = read_file(files.partial);
  update_warnings(files.partial, {"first", "later"});
  const std::string after = read_file(files.partial);
  ASSERT_EQ(after.size(), before.size());
  size_t changed = 0;
  for (size_t i = 0; i < after.size(); ++i) changed += before[i] != after[i] ? 1 : 0;
  EXPECT_EQ(changed, 6);  // "\nlater", and no metadata that a kill could tear
  EXPECT_THAT(StoreReader(files.store).warnings(), ElementsAre("first", "later"));

  update_warnings(files.partial, std::vector<std::string>(900, "ten bytes"));
  EXPECT_THAT(StoreReader(files.store).warnings().back(), HasSubstr("more warnings"));
}

TEST_F(Store, CountsTimeBeyond32Bits) {
  simulation.layout.time = TimeAxis::from_starts({1, 3'000'000'001}, 1);
  create();
  EXPECT_EQ(StoreReader(files.store).time(), simulation.layout.time);
}

TEST_F(Store, RefusesOtherFiles) {
  const auto error = [](const auto& file) { return test::input_error([&] { StoreReader{file}; }); };
  EXPECT_THAT(error(files.store), HasSubstr("no such file"));
  EXPECT_THAT(error(folder.write("text.nc", "text")), HasSubstr("not a store"));
  create();
  EXPECT_THAT(error(folder.write("cut.nc", read_file(files.partial).substr(0, 3000))),
              HasSubstr("damaged"));
}

TEST_F(Store, JournalKeepsWhatWasSavedAndOnlyThat) {
  EXPECT_FALSE(Journal::provenance_in(files.journal));
  {
    Journal journal(files.journal, {"toy"});
    journal.add_result(0, 1, "a");
    journal.save();
    journal.add_result(0, 2, std::string("b\0c", 3));
    journal.add_warning("w");
    journal.save();
    journal.add_result(1, 0, "lost");
  }
  folder.write("a.nc.journal/page-000002.tmp", "torn");
  Journal journal(files.journal, {});
  EXPECT_EQ(Journal::provenance_in(files.journal)->method, "toy");
  EXPECT_EQ(journal.take_results(0), (std::map<int64_t, std::string>{{1, "a"}, {2, {"b\0c", 3}}}));
  EXPECT_TRUE(journal.take_results(1).empty());
  EXPECT_FALSE(journal.add_warning("w"));
  Journal::remove(files.journal);
  EXPECT_FALSE(std::filesystem::exists(files.journal));
}

TEST_F(Store, ChecksumIsSha256) {
  EXPECT_EQ(sha256_of(folder.write("abc", "abc")),
            "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
}

}  // namespace
}  // namespace ombros
