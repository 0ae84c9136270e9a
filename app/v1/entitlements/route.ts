import { ok, ucapRoute } from '@/lib/protocols/ucap/calls/http'
import { listEntitlements } from '@/lib/protocols/ucap/subscriptions/entitlements'

export const dynamic = 'force-dynamic'

export const { GET, HEAD, POST, PUT, PATCH, DELETE, OPTIONS } = ucapRoute({
  GET: { answer: (call) => listEntitlements(call).then(ok) },
})
