#include "cli/arguments.hpp"

#include <CLI/CLI.hpp>

#include "engine/machine.hpp"

namespace ombros {
namespace {

void declare(CLI::App& app, const Argument& argument) {
  if (bool* const* flag = std::get_if<bool*>(&argument.target)) {
    app.add_flag(argument.name, **flag, argument.help);
    return;
  }
  const bool is_positional = !argument.name.starts_with('-');
  CLI::Option* option = nullptr;
  if (std::string* const* text = std::get_if<std::string*>(&argument.target)) {
    option = app.add_option(argument.name, **text, argument.help);
  } else {
    auto& texts = *std::get<std::vector<std::string>*>(argument.target);
    option = app.add_option(argument.name, texts, argument.help)->allow_extra_args(is_positional);
  }
  option->type_name(argument.value_name)->required(argument.required || is_positional);
}

/// An InputError that suggests the nearest command or flag for one that does not exist.
void reject_unknown_words(std::span<char*> words, const std::vector<Command>& commands) {
  if (words.empty() || words[0][0] == '-') return;
  const auto command = std::ranges::find(commands, std::string_view(words[0]), &Command::name);
  std::vector<std::string> known;
  if (command == commands.end()) {
    std::ranges::transform(commands, std::back_inserter(known), &Command::name);
    throw InputError("there is no command '" + std::string(words[0]) + "'; " +
                     suggestion(words[0], known));
  }
  for (const Argument& argument : command->arguments) {
    if (argument.name.starts_with('-')) known.push_back(argument.name);
  }
  for (const std::string word : words) {
    const std::string flag = word.substr(0, word.find('='));
    if (flag.starts_with("--") && std::ranges::count(known, flag) == 0) {
      throw InputError(command->name + " has no flag " + flag + "; " + suggestion(flag, known));
    }
  }
}

const CLI::Option* first_missing_positional(const CLI::App& command) {
  for (const CLI::Option* option : command.get_options()) {
    if (option->get_positional() && option->empty()) return option;
  }
  return nullptr;
}

}  // namespace

const Command* parse_arguments(int argc, char** argv, const std::vector<Command>& commands,
                               bool may_print) {
  CLI::App app("Turns rainfall observations into ensembles of synthetic series and fields.",
               "ombros");
  app.set_version_flag("--version", "ombros " + program_version());
  app.footer("Start with: ombros init ds-series > run.yaml");
  app.require_subcommand(0, 1);
  for (const Command& command : commands) {
    CLI::App* subcommand = app.add_subcommand(command.name, command.help)->footer("");
    for (const Argument& argument : command.arguments) declare(*subcommand, argument);
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    if (error.get_exit_code() == 0) {  // --help or --version
      if (may_print) app.exit(error);
      return nullptr;
    }
    reject_unknown_words(std::span(argv, argc).subspan(1), commands);
    const auto chosen = app.get_subcommands();
    // What is missing is best explained by its own help, such as the list of methods.
    const CLI::Option* first = chosen.empty() ? nullptr : first_missing_positional(*chosen[0]);
    throw InputError(std::string(error.what()) +
                     (first != nullptr ? " (" + first->get_description() + ")" : "") +
                     "; see 'ombros " + (chosen.empty() ? "" : chosen[0]->get_name() + " ") +
                     "--help'");
  }
  if (app.get_subcommands().empty()) throw InputError("no command was given\n" + app.help());
  return &*std::ranges::find(commands, app.get_subcommands()[0]->get_name(), &Command::name);
}

}  // namespace ombros
