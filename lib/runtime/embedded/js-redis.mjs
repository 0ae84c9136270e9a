// A Redis written in JavaScript, for a machine with no real one. Reads its port and password from stdin.
import { json } from 'node:stream/consumers'
import { createRedisCommandExecutor, RedisServerState, Resp2Server } from 'js-redis-server/core'

const { port, password } = /** @type {{ port: number, password: string }} */ (await json(process.stdin))
const redis = new Resp2Server({
  server: new RedisServerState({ requirepass: password }),
  executor: createRedisCommandExecutor(),
})
// The library's own listen() would bind every interface.
redis.server.listen(port, '127.0.0.1')
