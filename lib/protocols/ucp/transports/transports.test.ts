import { expect, it } from 'vitest'
import { useUcpPortal } from '@/test/ucp/portal'

const portal = useUcpPortal()

it('names the profile to a caller on a path that UCP does not have', async () => {
  await portal.newPlatform({ version: '2026-04-08' })
  const response = await fetch(`${portal.url}/ucp/carts`)
  expect([response.status, await response.json()]).toEqual([
    404,
    { code: 'not_found', content: 'UCP has no such path. Start at /.well-known/ucp.' },
  ])
})
