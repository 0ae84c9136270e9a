/** Something the operator must put right. The command line prints it as one line, with no stack. */
export class StartError extends Error {}

/** A store that is away, and may come back. */
export class UnreachableError extends StartError {}
