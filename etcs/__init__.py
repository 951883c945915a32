"""etcs"""
