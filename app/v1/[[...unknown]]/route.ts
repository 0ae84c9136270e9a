import { ucapRoute } from '@/lib/protocols/ucap/calls/http'

export const dynamic = 'force-dynamic'

export const { GET, HEAD, POST, PUT, PATCH, DELETE, OPTIONS } = ucapRoute({})
