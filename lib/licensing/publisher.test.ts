import { expect, test } from 'vitest'
import { newMarket, PNG } from '@/test/market'
import { findLogo, MAX_LOGO_BYTES, putLogo, removeLogo } from './logo'
import { completeSetup, findPublisher, putPublisher } from './publisher'

test('the set-up can be completed once the publisher has a name, and anyone can read that', async () => {
  const { admin, anonymous } = await newMarket()
  expect(await findPublisher(anonymous)).toBeNull()
  await expect(completeSetup(admin)).rejects.toMatchObject({ code: 'conflict' })
  await putPublisher(admin, { name: ' Harbour News ', contact_email: 'Rights@Harbour.Example' })
  await completeSetup(admin)
  expect(await findPublisher(anonymous)).toMatchObject({
    name: 'Harbour News',
    contact_email: 'rights@harbour.example',
    is_set_up: true,
  })
})

test('a logo is told by its bytes, and a bad one leaves the old one in place', async () => {
  const { admin } = await newMarket()
  await putPublisher(admin, { name: 'Harbour News' })
  expect((await putLogo(admin, PNG)).logo_url).toContain('/logo?v=')

  const svg = Buffer.from('<svg xmlns="http://www.w3.org/2000/svg"/>')
  await expect(putLogo(admin, svg)).rejects.toMatchObject({ fields: { logo: 'Use a PNG, JPEG or WebP image.' } })
  await expect(putLogo(admin, Buffer.concat([PNG], MAX_LOGO_BYTES + 1))).rejects.toMatchObject({ code: 'too_large' })
  expect(await findLogo(admin)).toEqual({ type: 'image/png', bytes: new Uint8Array(PNG) })

  await putLogo(admin, Buffer.from('RIFF\0\0\0\0WEBPVP8 '))
  expect((await findLogo(admin))?.type).toBe('image/webp')
  expect((await removeLogo(admin)).logo_url).toBeNull()
})
