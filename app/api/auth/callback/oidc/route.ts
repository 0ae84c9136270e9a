import { notFound } from 'next/navigation'
import type { NextRequest } from 'next/server'
import { finishOidc } from '@/lib/identity/auth'
import { requestContext } from '@/lib/identity/request-context'

export async function GET(request: NextRequest): Promise<Response> {
  const context = await requestContext()
  if (!context.config.oidc) notFound()
  return finishOidc(context, request)
}
