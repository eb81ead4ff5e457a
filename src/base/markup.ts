import { printable } from "./text.js";

/** For XML and HTML, in content or in an attribute. What XML cannot hold at all is spelled out. */
export function escapeMarkup(text: string): string {
  return text.replace(/[&<>"'\p{Cc}\p{Cs}\ufffe\uffff]/gu, (character) => {
    if ("&<>\"'\t\n\r".includes(character)) return ENTITIES[character] ?? `&#${character.charCodeAt(0)};`;
    return character >= "\ufffe" ? "\ufffd" : printable(character);
  });
}

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };
