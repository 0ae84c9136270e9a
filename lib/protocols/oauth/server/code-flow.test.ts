import * as openid from 'openid-client'
import { expect, test } from 'vitest'
import { runFlow, useOAuth } from '@/test/oauth/server'

const oauth = useOAuth()

test('a client links, refreshes and unlinks', async () => {
  const [{ agent }, { browser }] = [await oauth.addClient(), await oauth.addPerson()]
  const tokens = await runFlow(agent, browser, { scope: 'openid,read,email' })
  expect(tokens.access_token).toMatch(/^wlt_/)
  const next = await openid.refreshTokenGrant(agent, tokens.refresh_token!)
  expect(await openid.tokenIntrospection(agent, next.access_token)).toMatchObject({ active: true })
  await openid.tokenRevocation(agent, next.access_token)
  await expect(openid.refreshTokenGrant(agent, next.refresh_token!)).rejects.toMatchObject({ error: 'invalid_grant' })
})
