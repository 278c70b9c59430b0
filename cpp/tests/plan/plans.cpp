// Plans, frames and settings.

#include "check.hpp"
#include "plan/plan.hpp"

namespace tailwise::detail {
namespace {

TEST(a_frame_undoes_itself) {
  const Frame frame{-1, 3, 2};
  CHECK(frame.inward(-1.0) == 2 && frame.outward(2.0) == -1 && frame.inverse().inward(2.0) == -1);
  CHECK(frame.outward(Interval{0, kInfinity}).low == -kInfinity &&
        frame.outward(Interval{0, 1}).high == 3);
  CHECK(Frame{-1}.positive("level") == "a negative level" &&
        frame.positive("level") == "a level below 3");
}

TEST(a_model_is_shown_an_upper_tail) {
  FitOptions options;
  options.bound = -900;
  options.history = {{50, -300, {{-500, -400}}}};
  const Plan plan({moved(gauges(1, 30)[0], -1), {0, Tail::lower}}, Auto{}, options,
                  Feature::single);
  CHECK(plan.is(Kind::law) && plan.law().prior && plan.has(Feature::lower));
  CHECK(plan->bound == 900 && plan->history[0].threshold == 300 &&
        plan->history[0].floods[0].low == 400);
}

TEST(a_derived_plan_is_checked_as_the_first_was) {
  Sample sample(moved(frechet(200), 1, 5));
  sample.set_reported_above(std::vector<double>(200, 5.3));
  const Plan plan(sample, GPD{}, {{}, 1.0}, Feature::single);
  CHECK(plan->threshold == 5.3 && plan->threshold_raised && plan.at(50)->k == std::nullopt);
  CHECK(plan.with([](Job& job) { job.threshold = 2; })->threshold == 5.3);
  CHECK(throws<Refusal>([&] { plan.by(GEV{}); }) && plan.by(Hill{}).is(Kind::hill));
  CHECK(throws<DataError>([&] { plan.on(frechet(3)); }));
}

TEST(a_reporting_threshold_far_under_the_values_hides_nothing) {
  const std::vector<double> x = moved(gauges(1, 50)[0], 1, 500);
  Sample sample(x);
  sample.set_reported_above(std::vector<double>(50, 0));
  CHECK(fit(sample, GEV{}).isf(0.01) == fit(x, GEV{}).isf(0.01));
  sample.set_reported_above(std::vector<double>(50, *std::min_element(x.begin(), x.end()) - 5));
  CHECK(throws<Refusal>([&] { fit(sample, GEV{}); }));
}

TEST(every_setting_gives_back_what_it_was_given) {
  std::vector<Method> all = all_methods();
  FitOptions of_fit;
  MonitorOptions of_monitor;
  std::vector<Settings> lists{settings_of(of_fit), settings_of(of_monitor)};
  for (Method& method : all) lists.push_back(describe(method).settings);
  for (const Settings& settings : lists) {
    for (const Setting& setting : settings) {
      test_case = setting.name;
      std::vector<Setting::Value> values;
      if (setting.type() == Setting::Type::truth) values = {true, false};
      if (setting.type() == Setting::Type::count) values = {std::size_t{7}};
      if (setting.type() == Setting::Type::number) values = {-0.25};
      // The first word of k stands for nothing.
      for (std::size_t i = setting.choice != nullptr ? 1 : 0; i < setting.words.size(); ++i)
        values.emplace_back(std::string(setting.words[i]));
      for (const Setting::Value& value : values) {
        setting.set(value);
        CHECK(setting.get() == value);
      }
      CHECK(throws<DataError>([&] { setting.set(std::string("nonsense")); }));
    }
  }
}

}  // namespace
}  // namespace tailwise::detail
