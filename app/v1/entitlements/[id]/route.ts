import { ok, ucapRoute } from '@/lib/protocols/ucap/calls/http'
import { cancelEntitlement } from '@/lib/protocols/ucap/subscriptions/entitlements'

export const dynamic = 'force-dynamic'

export const { GET, HEAD, POST, PUT, PATCH, DELETE, OPTIONS } = ucapRoute<{ id: string }>({
  DELETE: { answer: (call, { params }) => cancelEntitlement(call, params.id).then(ok) },
})
