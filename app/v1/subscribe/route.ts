import { ok, ucapRoute } from '@/lib/protocols/ucap/calls/http'
import { subscribe } from '@/lib/protocols/ucap/subscriptions/subscribe'

export const dynamic = 'force-dynamic'

export const { GET, HEAD, POST, PUT, PATCH, DELETE, OPTIONS } = ucapRoute({
  POST: { answer: (call, { json }) => subscribe(call, json).then(ok) },
})
