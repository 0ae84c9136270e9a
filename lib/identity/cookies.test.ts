import { expect, test } from 'vitest'
import { portalCookie } from './cookies'

test('over HTTPS a cookie is secure and bound to the host', () => {
  expect(portalCookie({ portalUrl: 'https://licensing.example' }, 'session')).toEqual({
    name: '__Host-wayleave.session',
    options: { httpOnly: true, sameSite: 'lax', path: '/', secure: true },
  })
})
