#include "methods/disaggregate/options.hpp"

namespace ombros::disaggregate {

Options read_options(OptionReader& reader) {
  return {
      reader.integer("neighbours", 10, {1, 100}, "",
                     "draw among this many nearest analogues; more make the members differ "
                     "more, and fit the record less well"),
      reader
          .optional_flag("follow_idf",
                         "steer the bursts towards inputs.idf, as by default; false only draws it")
          .value_or(true),
      reader.flag("borrow_seasons", false,
                  "give a season that the fine record lacks the storms of other seasons")};
}

}  // namespace ombros::disaggregate
