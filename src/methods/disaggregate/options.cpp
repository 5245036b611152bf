#include "methods/disaggregate/options.hpp"

namespace ombros::disaggregate {

Options read_options(OptionReader& reader) {
  return {reader.integer("neighbours", 10, {1, 100}, "",
                         "draw among this many nearest analogues; more make the members differ "
                         "more, and fit the record less well"),
          reader.flag("follow_idf", true,
                      "steer the bursts towards inputs.idf; false only draws it in the report"),
          reader.flag("borrow_seasons", false,
                      "give a season that the fine record lacks the storms of other seasons")};
}

}  // namespace ombros::disaggregate
