import { Argument, type Command } from "commander";
import { shellWord } from "../../base/text.js";
import { print } from "../print.js";

const EXAMPLES = `
Examples:
  source <(arcwise completion bash)       in ~/.bashrc
  source <(arcwise completion zsh)        in ~/.zshrc, after compinit
  arcwise completion fish | source        in ~/.config/fish/config.fish`;

/** A command, with the words that lead to it. */
interface Entry {
  path: string[];
  command: Command;
}

const SCRIPTS: Record<string, (entries: Entry[]) => string> = {
  bash: bashScript,
  zsh: (entries) => `autoload -U +X bashcompinit && bashcompinit\n${bashScript(entries)}`,
  fish: fishScript,
};

export function defineCompletion(program: Command): void {
  program
    .command("completion")
    .summary("print a script that completes commands and flags in a shell")
    .description("Prints a script that completes Arcwise's commands, their flags and the flags' choices.")
    .addArgument(new Argument("<shell>", "whose script").choices(Object.keys(SCRIPTS)))
    .addHelpText("after", EXAMPLES)
    .action((shell: string) => print(SCRIPTS[shell](entriesUnder(program, []))));
}

function entriesUnder(command: Command, path: string[]): Entry[] {
  return [{ path, command }, ...command.commands.flatMap((inner) => entriesUnder(inner, [...path, inner.name()]))];
}

function operandsOf({ commands, registeredArguments }: Command): string[] {
  return [
    ...commands.map((inner) => inner.name()),
    ...registeredArguments.flatMap(({ argChoices }) => argChoices ?? []),
  ];
}

/** With no reply, the shell completes a file's name. */
function bashScript(entries: Entry[]): string {
  const cases = entries.toReversed().flatMap(({ path, command }) => {
    const start = path.length > 0 ? `'${path.join(" ")} '` : "";
    const offer = (words: string[]): string => `words=${shellWord(words.join(" "))} ;;`;
    const flags = [...command.options.flatMap(({ long }) => long ?? []), "--help"];
    return [
      ...command.options.flatMap(({ long, argChoices }) =>
        argChoices ? `${start}*'${long} |'*) ${offer(argChoices)}` : [],
      ),
      `${start}*'|-'*) ${offer(flags)}`,
      ...(operandsOf(command).length > 0 ? [`${start}'|'*) ${offer(operandsOf(command))}`] : []),
    ];
  });
  return `_arcwise() {
  local words= before= at=1 current=\${COMP_WORDS[COMP_CWORD]}
  while ((at < COMP_CWORD)); do before+="\${COMP_WORDS[at]} "; ((at++)); done
  case "$before|$current" in
${cases.map((line) => `    ${line}\n`).join("")}  esac
  COMPREPLY=($(compgen -W "$words" -- "$current"))
}
complete -o default -F _arcwise arcwise
`;
}

function fishScript(entries: Entry[]): string {
  const quoted = (text: string): string => `'${text.replace(/['\\]/g, "\\$&")}'`;
  const lines = entries.flatMap(({ path, command }) => {
    const inner = operandsOf(command);
    const tests = [
      ...path.map((name) => `__fish_seen_subcommand_from ${name}`),
      ...(inner.length > 0 ? [`not __fish_seen_subcommand_from ${inner.join(" ")}`] : []),
    ];
    const start = `complete -c arcwise -n ${quoted(tests.join("; and "))}`;
    return [
      ...(inner.length > 0 ? [`${start} -f -a ${quoted(inner.join(" "))}`] : []),
      ...command.options.map(({ long = "", required, argChoices, description }) => {
        const value = argChoices ? ` -x -a ${quoted(argChoices.join(" "))}` : required ? " -r" : "";
        return `${start} -l ${long.slice("--".length)}${value} -d ${quoted(description)}`;
      }),
    ];
  });
  return `${lines.join("\n")}\n`;
}
