import { lookup } from 'node:dns/promises'
import { once } from 'node:events'
import net, { type AddressInfo, type Server } from 'node:net'
import { reasonOf } from '@/lib/platform/outage'
import { BACKLOG, requireFreePort } from './ports'
import { StartError } from './start-error'

/** A bound socket that this process never accepts from. Its children listen on it, and the kernel deals between them. */
export interface SharedPort {
  close(): void
  getsockname(into: Partial<AddressInfo>): number
}

interface WithHandles {
  _createServerHandle(address: string, port: number, family: number): SharedPort | number
}

/**
 * No connection passes through the launcher, and those not yet accepted wait in the kernel while a child is replaced.
 * `node:cluster` makes its socket by the same call, but closes it with its last child and cannot detach one.
 */
export async function openSharedPort(host: string, port: number, portSetting: string): Promise<SharedPort> {
  try {
    const { address, family } = await lookup(host)
    const socket = (net as unknown as WithHandles)._createServerHandle(address, port, family)
    if (typeof socket === 'number') throw new Error(`error ${socket}`)
    // That the port is taken shows only in the socket's having none.
    const bound: Partial<AddressInfo> = {}
    socket.getsockname(bound)
    if (bound.port === port) return socket
    socket.close()
    throw new Error('it is in use')
  } catch (error) {
    await requireFreePort(host, port, portSetting)
    throw new StartError(`Port ${port} cannot be shared among processes (${reasonOf(error)}).`)
  }
}

export async function listenOnShared(server: Server, port: SharedPort): Promise<void> {
  await once(server.listen(port, BACKLOG), 'listening')
}
