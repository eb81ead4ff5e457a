// What the units of one program share. Released units and their users rely on every name and type here.

export const USER_CALLS: readonly string[] = ["arcwise_dump", "arcwise_reset", "arcwise_dump_to"];

/** A request is a place in `USER_CALLS`. */
export const SHARED_TYPES = `
typedef void arcwise_writer(const unsigned char *, unsigned, void *);
struct arcwise_unit { struct arcwise_unit *next; void (*serve)(int, arcwise_writer *, void *); };
extern struct arcwise_unit *arcwise_units;`;

export function sharedDefinitions(attributes: string): string {
  const signatures = ["void", "void", "arcwise_writer *writer, void *context"];
  const calls = USER_CALLS.map((name, request) => {
    const head = `void ${name}(${signatures[request]})`;
    const serve = `unit->serve(${request}, ${request === 2 ? "writer, context" : "0, 0"})`;
    return `${attributes}${head};\n${head} { struct arcwise_unit *unit; for (unit = arcwise_units; unit; unit = unit->next) ${serve}; }`;
  });
  return [`${attributes}struct arcwise_unit *arcwise_units = 0;`, ...calls].join("\n");
}
