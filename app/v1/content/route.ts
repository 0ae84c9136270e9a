import { ucapRoute } from '@/lib/protocols/ucap/calls/http'
import { parametersOf } from '@/lib/protocols/ucap/calls/target'
import { readContentAt } from '@/lib/protocols/ucap/content/read'

export const dynamic = 'force-dynamic'

export const { GET, HEAD, POST, PUT, PATCH, DELETE, OPTIONS } = ucapRoute({
  GET: { answer: (call, { url, isHead }) => readContentAt(call, parametersOf(url, 'url'), { isHead }) },
})
