import { ok, ucapRoute } from '@/lib/protocols/ucap/calls/http'
import { lookUp } from '@/lib/protocols/ucap/catalog/lookup'

export const dynamic = 'force-dynamic'

export const { GET, HEAD, POST, PUT, PATCH, DELETE, OPTIONS } = ucapRoute({
  POST: { isOpenToAll: true, answer: (call, { json }) => lookUp(call, json).then(ok) },
})
