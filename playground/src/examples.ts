// The scripts of examples/, as bundle.ts has gathered them.

export interface Example {
  path: string;
  group: string;
  title: string;
  text: string;
  /** The data that it loads, in base64. */
  files: Record<string, string>;
}

declare const EXAMPLES: Example[];

export function examples(): Example[] {
  return EXAMPLES;
}
