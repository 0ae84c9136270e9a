import type { Asked, Operation } from '../wire/operation'

/** One operation as a transport received it. Nothing in it has been checked. */
export interface Sent extends Asked {
  transport: 'rest' | 'mcp'
  operation: Operation
  /** Its body has been read into `bytes`. */
  request: Request
  bytes: Uint8Array
  /** MCP's `meta` argument. Over REST the headers say the same. */
  meta?: { profileUrl: unknown; idempotencyKey: unknown }
}
