const HOST = /^(\[[0-9a-f:.]+\]|[\w.-]*?)\.?(?::\d*)?$/
const MAX_HOST_LENGTH = 260

/** A lower-case Host without its port and final dot. Undefined if it is malformed. */
export function hostnameOf(host: string): string | undefined {
  return host.length > MAX_HOST_LENGTH ? undefined : HOST.exec(host)?.[1]
}
