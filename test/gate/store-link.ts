import { once } from 'node:events'
import net, { type AddressInfo, type Socket } from 'node:net'

export type StoreLink = Awaited<ReturnType<typeof linkTo>>

/** A loopback relay to a store, so that a test can take the store away from one process and leave it to the others. */
export async function linkTo(storeUrl: string) {
  const store = new URL(storeUrl)
  const sockets = new Set<Socket>()
  let state: 'up' | 'cut' | 'stalled' = 'up'
  let sent = ''

  const server = net.createServer((client) => {
    if (state === 'cut') return client.destroy()
    const upstream = net.connect(Number(store.port), store.hostname)
    client.on('data', (bytes) => (sent += bytes.toString('latin1')))
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ] as const) {
      sockets.add(from.setNoDelay())
      from.on('data', (bytes) => state === 'up' && to.write(bytes))
      from.on('error', () => {}).on('close', () => sockets.delete(from) && to.destroy())
    }
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')

  const url = new URL(storeUrl)
  url.port = String((server.address() as AddressInfo).port)
  const dropAll = () => sockets.forEach((socket) => socket.destroy())

  return {
    url: url.href,
    /** Drops every connection and refuses new ones. */
    cut() {
      state = 'cut'
      dropAll()
    },
    /** Keeps connections open, and swallows what is sent on them. */
    stall() {
      state = 'stalled'
    },
    restore() {
      if (state === 'stalled') dropAll()
      state = 'up'
    },
    /** All that was sent to the store since the last call. */
    takeSent() {
      const text = sent
      sent = ''
      return text
    },
    close() {
      dropAll()
      server.close()
    },
  }
}
