#include "engine/failure.hpp"

#include "core/errors.hpp"

namespace ombros {

Failure Failure::current() {
  try {
    throw;
  } catch (const Stopped& error) {
    return {Kind::stopped, error.what()};
  } catch (const InputError& error) {
    return {Kind::input, error.what()};
  } catch (const std::bad_alloc&) {
    return {Kind::system, "out of memory; use fewer threads or ranks on a node, or more memory"};
  } catch (const std::exception& error) {
    return {Kind::system, error.what()};
  } catch (...) {
    return {Kind::system, "a library failed without saying why"};
  }
}

void Failure::throw_if_any() const {
  if (kind == Kind::stopped) throw Stopped(message);
  if (kind == Kind::input) throw InputError(message);
  if (kind == Kind::system) throw std::runtime_error(message);
}

int Failure::exit_code() const {
  if (kind == Kind::stopped) return 3;
  if (kind == Kind::input) return 2;
  return kind == Kind::system ? 1 : 0;
}

}  // namespace ombros
