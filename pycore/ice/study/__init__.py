"""The offline study of one iced blade, behind `discon ice`."""
