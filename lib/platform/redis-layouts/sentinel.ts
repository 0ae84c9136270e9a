import net, { type Socket } from 'node:net'
import tls from 'node:tls'
import { AbstractConnector, Redis as Server } from 'ioredis'
import type { Place, SentinelLayout } from '../config'
import type { Log } from '../log'
import { ANSWER_TIMEOUT_MS, FAIL_FAST, isDemoted, loginOf, type Redis, withReach, writePlace } from './connection'
import { Sentinels } from './sentinels'

/** A client of whichever server the sentinels name. The URL's host is the master's name. */
export function openSentinelMaster(url: URL, layout: SentinelLayout, log: Log): Redis {
  const login = loginOf(url)
  const sentinelLogin = { username: layout.username ?? '', password: layout.password ?? '', tls: login.tls }
  let socket: Socket | undefined
  const sentinels = new Sentinels(layout.sentinels, sentinelLogin, url.hostname, (master: Place) => {
    log.warn({ master: writePlace(master) }, 'the sentinels name a new Redis master')
    socket?.destroy(new Error('its master has been replaced'))
  })

  class MasterConnector extends AbstractConnector {
    constructor() {
      super(ANSWER_TIMEOUT_MS)
    }

    override async connect(): Promise<Socket> {
      this.connecting = true
      await sentinels.firstRound
      if (!this.connecting) throw new Error('Connection is closed.')
      const { master } = sentinels
      if (!master) {
        // To throw would end the client for good. After a dead socket, it tries again.
        this.firstError = new Error(`no sentinel names a master: ${sentinels.faults}`)
        return new net.Socket().destroy()
      }
      socket = login.tls ? tls.connect(master) : net.connect(master)
      this.stream = socket.once('error', (error) => {
        this.firstError = error
      })
      return socket
    }

    override check({ role = 'master' }: { role?: string }): boolean {
      if (role !== 'master') socket?.destroy(new Error('the sentinels name a server that is a replica'))
      return role === 'master'
    }
  }

  const db = Number(url.pathname.slice(1))
  const server = new Server({ ...FAIL_FAST, ...login, db, Connector: MasterConnector, reconnectOnError: isDemoted })
  server.once('end', () => sentinels.close())
  return withReach(server)
}
