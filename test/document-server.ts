import { once } from 'node:events'
import type { ServerResponse } from 'node:http'
import { createServer } from 'node:https'
import type { AddressInfo } from 'node:net'
import tls from 'node:tls'
import { generate } from 'selfsigned'
import { vi } from 'vitest'

/**
 * An HTTPS server on loopback for clients' documents and keys. Node 20 takes a new authority only at its start, so
 * connections to this port are handed the certificate as theirs. It is still verified.
 */
export async function startDocumentServer() {
  const { cert, private: key } = await generate([{ name: 'commonName', value: 'Sample documents' }], {
    keyType: 'ec',
    algorithm: 'sha256',
    extensions: [{ name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] }],
  })
  const files = new Map<string, object | ((response: ServerResponse) => void)>()
  const asked: string[] = []
  const server = createServer({ cert, key }, ({ url = '' }, response) => {
    asked.push(url)
    const file = files.get(url)
    if (typeof file === 'function') file(response)
    else response.writeHead(file ? 200 : 404).end(JSON.stringify(file))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const { port } = server.address() as AddressInfo
  const { connect } = tls
  const trusting = (options: tls.ConnectionOptions) =>
    connect(Number(options.port) === port ? { ...options, ca: cert } : options)
  const trust = vi.spyOn(tls, 'connect').mockImplementation(trusting as typeof connect)
  return {
    origin: `https://127.0.0.1:${port}`,
    files,
    timesAsked: (url: string) => asked.filter((path) => path === new URL(url).pathname).length,
    close() {
      trust.mockRestore()
      server.close().closeAllConnections()
    },
  }
}
