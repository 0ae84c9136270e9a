import { once } from 'node:events'
import { type AddressInfo, createServer, type Server } from 'node:net'
import { systemCode } from '@/lib/platform/errors'
import { reasonOf } from '@/lib/platform/outage'
import { StartError } from './start-error'

/** Connections that may wait to be accepted. */
export const BACKLOG = 4096

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address() as AddressInfo
  await once(server.close(), 'close')
  return port
}

/** Listens, or says which setting to change. */
export async function listen(server: Server, host: string, port: number, portSetting: string): Promise<void> {
  try {
    await once(server.listen({ host, port, backlog: BACKLOG }), 'listening')
  } catch (error) {
    const code = systemCode(error)
    if (code === 'EADDRINUSE') {
      throw new StartError(`Port ${port} is in use. Stop what uses it, or set ${portSetting} to another port.`)
    }
    if (code === 'EACCES') {
      throw new StartError(`This user may not listen on port ${port}. Set ${portSetting} to a port above 1023.`)
    }
    throw new StartError(`HOST: cannot listen on ${host} (${reasonOf(error)}).`)
  }
}

export async function requireFreePort(host: string, port: number, portSetting: string): Promise<void> {
  const server = createServer((socket) => socket.destroy())
  await listen(server, host, port, portSetting)
  await once(server.close(), 'close')
}
