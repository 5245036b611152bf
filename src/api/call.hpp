#pragma once

#include <string>

#include "methods/method.hpp"
#include "ombros/ombros.hpp"

namespace ombros::api {

/// One call of a method: checks the caller's values as the readers check files, turns them into
/// an experiment, and runs it. Faults are InputErrors.
class Call {
 public:
  Call(const std::string& method, const Settings& settings);

  void add(const std::string& key, const Table& table);
  void add(const std::string& key, const std::vector<Station>& stations);
  void add(const std::string& key, const Relief& relief);
  void add(const std::string& key, const RainFields& fields);
  void add(const std::string& key, const Grid& grid);
  template <typename T>
  void add(const std::string& key, const std::optional<T>& value) {
    if (value) add(key, *value);
  }

  [[nodiscard]] Ensemble run() const;

 private:
  void demand(bool holds, const std::string& key, const char* complaint) const;
  [[nodiscard]] ombros::Grid checked(const std::string& key, const Grid& grid) const;
  Input& new_input(const std::string& key);

  const MethodEntry& entry_;
  int threads_;
  Experiment experiment_;
};

}  // namespace ombros::api
