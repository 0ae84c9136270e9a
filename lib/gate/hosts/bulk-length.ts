import type { ServerResponse } from 'node:http'

/** Next drops a route's Content-Length, which download tools go by. It passes under this name. */
export const LENGTH_HEADER = 'x-wayleave-length'

const FILE_PATH = /^\/(?:bulk\/v1\/deliveries|dashboard\/bulk)\/\w+\/files\//

/** For the portal's server, before Next has the request. */
export function restoreFileLength(path: string, response: ServerResponse): void {
  if (!FILE_PATH.test(path)) return
  const writeHead = response.writeHead.bind(response)
  response.writeHead = ((...given: Parameters<typeof writeHead>) => {
    const length = response.getHeader(LENGTH_HEADER)
    response.removeHeader(LENGTH_HEADER)
    if (length !== undefined) response.setHeader('content-length', String(length))
    return writeHead(...given)
  }) as typeof writeHead
}
