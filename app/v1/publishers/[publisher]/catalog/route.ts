import { ok, ucapRoute } from '@/lib/protocols/ucap/calls/http'
import { parametersOf } from '@/lib/protocols/ucap/calls/target'
import { searchCatalog } from '@/lib/protocols/ucap/catalog/search'

export const dynamic = 'force-dynamic'

export const { GET, HEAD, POST, PUT, PATCH, DELETE, OPTIONS } = ucapRoute<{ publisher: string }>({
  GET: {
    isOpenToAll: true,
    answer(call, { url, params }) {
      const { query, limit, cursor } = parametersOf(url, 'query', 'limit', 'cursor')
      const pagination = { limit: limit && /^\d+$/.test(limit) ? Number(limit) : limit, cursor }
      return searchCatalog(call, { query, pagination }, params.publisher).then(ok)
    },
  },
})
