#include "schema/change_factors.hpp"

namespace ombros {
namespace {

std::string array_name(const ChangeColumn& column) { return std::string("change_") + column.name; }

}  // namespace

void add_change_factors(Group& group, const ChangeFactors& factors) {
  for (const ChangeColumn& column : kChangeColumns) {
    std::vector<double> values;
    for (const MonthChange& month : factors) values.push_back(month.*column.member);
    group.add(array_name(column), {{"change_month", std::ssize(factors)}}, std::move(values), "",
              "a column of the change factors, from January on");
  }
}

std::optional<ChangeFactors> read_change_factors(const Group& group) {
  if (group.find(array_name(kChangeColumns.front())) == nullptr) return std::nullopt;
  ChangeFactors factors;
  for (const ChangeColumn& column : kChangeColumns) {
    const std::vector<double>& values = group.at(array_name(column)).as<double>();
    for (size_t m = 0; m < factors.size(); ++m) factors[m].*column.member = values.at(m);
  }
  return factors;
}

}  // namespace ombros
